(* A load determines the bytes that it covers. *)

From Hashbound Require Export sums.

Definition bytes (s : list Z) := Forall (fun byte => 0 <= byte < 2^8) s.

Lemma item_range s i : bytes s -> 0 <= item s i < 2^8.
Proof.
  intros H. unfold item. destruct (nth_in_or_default (Z.to_nat i) s 0) as [Hin | ->]; [|easy].
  now apply (proj1 (Forall_forall _ _) H).
Qed.

Lemma differing_byte s s' : size s = size s' -> s <> s' ->
  exists j, 0 <= j < size s /\ item s j <> item s' j.
Proof.
  intros ? Hne. destruct (search (item s) (item s') (size s)) as [E|]; [destruct Hne | easy].
  unfold size, item in *. apply (nth_ext _ _ 0 0); [lia|].
  intros j ?. rewrite <- (Nat2Z.id j). apply E. lia.
Qed.

Lemma from_from s i j : 0 <= i -> 0 <= j -> from (from s i) j = from s (i + j).
Proof.
  intros. unfold from. rewrite Z2Nat.inj_add by easy. revert s.
  induction (Z.to_nat i); intros [|]; cbn; auto using skipn_nil.
Qed.

Lemma load_succ k s i : 0 <= i -> load (S k) (from s i) = item s i + 2^8 * load k (from s (i + 1)).
Proof.
  intros. rewrite <- from_from by easy. cbn [load]. f_equal.
  unfold from, item. revert s. induction (Z.to_nat i); intros [|]; cbn; auto.
Qed.

Lemma load_range k s : bytes s -> forall i, 0 <= i -> 0 <= load k (from s i) < 256 ^ Z.of_nat k.
Proof.
  intros Hs. induction k as [|k IH]; intros; [easy|].
  rewrite load_succ, Nat2Z.inj_succ, Z.pow_succ_r by lia.
  generalize (IH (i + 1)), (item_range s i Hs). lia.
Qed.

Lemma load_covers k s s' j : bytes s -> bytes s' -> item s j <> item s' j ->
  forall i, 0 <= i <= j -> j < i + Z.of_nat k -> load k (from s i) <> load k (from s' i).
Proof.
  intros Hs Hs' ?. induction k as [|k IH]; intros; [lia|]. rewrite !load_succ by easy.
  generalize (IH (i + 1)), (item_range s i Hs), (item_range s' i Hs').
  destruct (Z.eq_dec i j) as [->|]; lia.
Qed.

Section Differing.
  Context {s s' : list Z} {j : Z} (Hs : bytes s) (Hs' : bytes s') (Hj : item s j <> item s' j).

  (* All that the proof uses of the loads f s i and f s' i, which have this many bytes. *)
  Definition loads (f : list Z -> Z -> Z) width i :=
    0 <= f s i < 256^width /\ 0 <= f s' i < 256^width /\ (i <= j < i + width -> f s i <> f s' i).

  Lemma any_loads k i : 0 <= i -> loads (fun s i => load k (from s i)) (Z.of_nat k) i.
  Proof. split; [|split]; auto using load_range. intros []. now apply (load_covers _ _ _ j). Qed.

  Definition u8_loads : forall i, 0 <= i -> loads u8 1 i := any_loads 1.
  Definition u32_loads : forall i, 0 <= i -> loads u32 4 i := any_loads 4.
  Definition u64_loads : forall i, 0 <= i -> loads u64 8 i := any_loads 8.
End Differing.
