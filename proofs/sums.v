(* Finite sums and counts, and a few facts about remainders. *)

From Coq Require Export Bool Lia.
From Coq Require Import FinFun Permutation.
From Hashbound Require Export definition.

(* Linear arithmetic with division by constants. *)
Ltac arith := cbv beta in *; Z.div_mod_to_equations; lia.

Lemma mod_eq_iff a b m : 0 < m -> a mod m = b mod m <-> (a - b) mod m = 0.
Proof.
  split; intros E.
  - now rewrite Zminus_mod, E, Z.sub_diag.
  - apply Z.mod_divide in E as [q E]; [|lia]. replace a with (b + q * m) by lia.
    apply Z_mod_plus_full.
Qed.

Lemma small_multiple a m : - m < a < m -> a mod m = 0 -> a = 0.
Proof. intros ? E. apply Z.mod_divide in E as [q ->]; [|lia]. assert (q = 0) by nia. lia. Qed.

Lemma mod_add_cancel m a x y : 0 < m -> (x + a) mod m = (y + a) mod m -> x mod m = y mod m.
Proof. intros ?. rewrite !mod_eq_iff by easy. now rewrite Z.add_add_simpl_r_r. Qed.

Lemma in_range n i : In i (range n) <-> 0 <= i < n.
Proof.
  unfold range. rewrite in_map_iff. setoid_rewrite in_seq.
  split; [intros (k & ? & ?) | exists (Z.to_nat i)]; lia.
Qed.

Lemma range_NoDup n : NoDup (range n).
Proof. apply Injective_map_NoDup; [exact Nat2Z.inj | apply seq_NoDup]. Qed.

Lemma range_length n : length (range n) = Z.to_nat n.
Proof. unfold range. now rewrite map_length, seq_length. Qed.

Lemma range_succ n : 0 <= n -> range (Z.succ n) = range n ++ [n].
Proof.
  intros. unfold range. rewrite Z2Nat.inj_succ, seq_S, map_app by easy. cbn. repeat f_equal. lia.
Qed.

Lemma search (f f' : Z -> Z) n :
  (forall i, 0 <= i < n -> f i = f' i) \/ exists i, 0 <= i < n /\ f i <> f' i.
Proof.
  destruct (Forall_Exists_dec _ (fun i => Z.eq_dec (f i) (f' i)) (range n)) as [H|H];
    rewrite ?Forall_forall, ?Exists_exists in H; setoid_rewrite in_range in H; auto.
Qed.

Lemma sum_succ n f : 0 <= n -> sum (Z.succ n) f = sum n f + f n.
Proof. intros. unfold sum. rewrite range_succ by easy. induction (range n); cbn in *; lia. Qed.

Lemma sum_one f : sum 1 f = f 0.
Proof. apply Z.add_0_r. Qed.

Lemma sum_le n f f' : (forall i, 0 <= i < n -> f i <= f' i) -> sum n f <= sum n f'.
Proof.
  setoid_rewrite <- in_range. unfold sum.
  induction (range n); cbn; intros; [lia | apply Z.add_le_mono; auto].
Qed.

Lemma sum_ext n f f' : (forall i, 0 <= i < n -> f i = f' i) -> sum n f = sum n f'.
Proof. intros E. apply Z.le_antisymm; apply sum_le; intros; rewrite E; lia. Qed.

Lemma sum_add n f f' : sum n (fun i => f i + f' i) = sum n f + sum n f'.
Proof. unfold sum. induction (range n); cbn; lia. Qed.

Lemma sum_scale n c f : sum n (fun i => c * f i) = c * sum n f.
Proof. unfold sum. induction (range n); cbn; lia. Qed.

Lemma sum_const n c : 0 <= n -> sum n (fun _ => c) = n * c.
Proof. revert n. apply natlike_ind; [easy|]. intros. rewrite sum_succ; lia. Qed.

Lemma sum_swap m n f : sum m (fun i => sum n (f i)) = sum n (fun j => sum m (fun i => f i j)).
Proof.
  unfold sum at 1 4. induction (range m) as [|i l IH]; cbn.
  - unfold sum. now induction (range n).
  - now rewrite sum_add, IH.
Qed.

Lemma sum_append m n f : 0 <= m -> 0 <= n -> sum (m + n) f = sum m f + sum n (fun i => f (i + m)).
Proof.
  intros ?. revert n. apply natlike_ind.
  - cbn. now rewrite !Z.add_0_r.
  - intros n ? IH. rewrite Z.add_succ_r, !sum_succ, IH, (Z.add_comm n m); lia.
Qed.

(* A number below m * n is a low and a high digit. *)
Lemma sum_digits m n f : 0 <= m -> 0 <= n ->
  sum (m * n) f = sum n (fun high => sum m (fun low => f (low + m * high))).
Proof.
  intros ?. revert n. apply natlike_ind; [now rewrite Z.mul_0_r|].
  intros n ? IH. rewrite Z.mul_succ_r, sum_append, sum_succ, IH; nia.
Qed.

Lemma sum_except n j f f' : 0 <= j < n -> (forall i, 0 <= i < n -> i <> j -> f i = f' i) ->
  sum n f = sum n f' + f j - f' j.
Proof.
  intros Hj. assert (Hn : 0 <= n) by lia. revert Hj. pattern n. revert n Hn.
  apply natlike_ind; [lia|]. intros n ? IH ? E. rewrite !sum_succ by easy.
  destruct (Z.eq_dec j n) as [->|].
  - rewrite (sum_ext n f f'); [lia|]. intros. apply E; lia.
  - rewrite IH, (E n); try lia. intros. apply E; lia.
Qed.

(* p is a bijection of the numbers below n. *)
Definition permutes n (p : Z -> Z) := forall i, 0 <= i < n ->
  0 <= p i < n /\ forall j, 0 <= j < n -> p i = p j -> i = j.

Lemma NoDup_map_on (p : Z -> Z) l :
  NoDup l -> (forall i j, In i l -> In j l -> p i = p j -> i = j) -> NoDup (map p l).
Proof.
  induction 1 as [|i l]; cbn; intros E; constructor; [|auto].
  intros (j & ? & ?)%in_map_iff. replace j with i in *; auto.
Qed.

Lemma sum_permute n p f : permutes n p -> sum n (fun i => f (p i)) = sum n f.
Proof.
  intros Hp. unfold sum. rewrite <- map_map.
  assert (E : Permutation (map p (range n)) (range n)).
  { apply NoDup_Permutation_bis; [|now rewrite map_length|].
    - apply NoDup_map_on; [apply range_NoDup|]. intros i j ?%in_range ?%in_range. now apply Hp.
    - intros ? (i & <- & ?%in_range)%in_map_iff. now apply in_range, Hp. }
  apply (Permutation_map f) in E. induction E; cbn; lia.
Qed.

Lemma sum_rotate n a f : sum n (fun i => f ((i + a) mod n)) = sum n f.
Proof.
  apply (sum_permute n (fun i => (i + a) mod n)). split; [apply Z.mod_pos_bound; lia|].
  intros j ? E%mod_add_cancel; [|lia]. now rewrite !Z.mod_small in E.
Qed.

(* How many numbers below n have the property p. *)
Definition count n (p : Z -> bool) := sum n (fun i => Z.b2z (p i)).

Lemma count_nonneg n p : 0 <= count n p.
Proof.
  unfold count, sum. induction (range n) as [|i]; cbn; [|destruct (p i); cbn [Z.b2z]]; lia.
Qed.

Lemma count_le n p p' :
  (forall i, 0 <= i < n -> p i = true -> p' i = true) -> count n p <= count n p'.
Proof.
  intros H. apply sum_le. intros i Hi. specialize (H i Hi). destruct (p i), (p' i); cbn; lia.
Qed.

Lemma count_at_most n p k :
  (forall l, NoDup l -> (forall i, In i l -> 0 <= i < n /\ p i = true) -> size l <= k) ->
  count n p <= k.
Proof.
  intros H. replace (count n p) with (size (filter p (range n))).
  - apply H; [apply NoDup_filter, range_NoDup|]. intros i. now rewrite filter_In, in_range.
  - clear H. unfold count, sum, size. induction (range n) as [|i]; [easy|].
    cbn [filter map fold_right]. destruct (p i); cbn [length Z.b2z]; lia.
Qed.

(* At most k numbers have the property, if k labels tell them apart. *)
Lemma count_by_labels n p k (label : Z -> Z) : 0 <= k ->
  (forall i, 0 <= i < n -> 0 <= label i < k) ->
  (forall i j, 0 <= i < n -> 0 <= j < n -> p i = true -> p j = true ->
     label i = label j -> i = j) ->
  count n p <= k.
Proof.
  intros ? Hk E. apply count_at_most. intros l ? Hl.
  enough (Hle : (length (map label l) <= length (range k))%nat)
    by (rewrite map_length, range_length in Hle; unfold size; lia).
  apply NoDup_incl_length.
  - apply NoDup_map_on; [easy|]. intros i j []%Hl []%Hl. now apply E.
  - intros ? (i & <- & []%Hl)%in_map_iff. now apply in_range, Hk.
Qed.

Lemma count_unique n p :
  (forall i j, 0 <= i < n -> 0 <= j < n -> p i = true -> p j = true -> i = j) -> count n p <= 1.
Proof. intros. apply (count_by_labels _ _ _ (fun _ => 0)); auto; lia. Qed.

(* Unfolding a sum of 2^64 terms would never end. *)
Global Opaque sum range.
