(* 2^127 - 1 is prime, and a polynomial mod a prime has fewer roots than coefficients. *)

From Coq Require Import Znumtheory.
From Coqprime Require LucasLehmer.
From Hashbound Require Import sums.

Theorem mersenne_prime : prime (2^127 - 1).
Proof. apply (LucasLehmer.LucasTest 127). vm_compute. reflexivity. Qed.

(* A polynomial is the list of its coefficients, the constant one first. *)
Fixpoint evaluate (f : list Z) (x : Z) : Z :=
  match f with
  | [] => 0
  | c :: higher => evaluate higher x * x + c
  end.

Lemma horner p x coefficients :
  fold_left (fun q c => (q * x + c) mod p) coefficients 0 = evaluate (rev coefficients) x mod p.
Proof.
  rewrite <- fold_left_rev_right. induction (rev coefficients) as [|c f IH]; [easy|]. cbn.
  now rewrite IH, <- Zplus_mod_idemp_l, Zmult_mod_idemp_l, Zplus_mod_idemp_l.
Qed.

Lemma difference_exists f : forall f', exists d, length d = Nat.max (length f) (length f') /\
  (forall i, nth i d 0 = nth i f 0 - nth i f' 0) /\
    forall x, evaluate d x = evaluate f x - evaluate f' x.
Proof.
  induction f as [|c f IH]; [induction f' as [|c' f' (d & Hd & Hnth & Hx)] | intros f'].
  - exists []. repeat split. now intros [].
  - exists (- c' :: d). repeat split; cbn; [now rewrite Hd | | intros; rewrite Hx; cbn; ring].
    intros [|i]; [easy|]. rewrite Hnth. now destruct i.
  - destruct (IH (tl f')) as (d & Hd & Hnth & Hx). exists (c - hd 0 f' :: d). repeat split.
    + destruct f'; cbn in *; lia.
    + intros [|i]; cbn; rewrite ?Hnth; destruct f'; now try destruct i.
    + intros. cbn. rewrite Hx. destruct f'; cbn; ring.
Qed.

(* Divides x * f by x - r, and drops the remainder. *)
Fixpoint quotient (f : list Z) (r : Z) : list Z :=
  match f with
  | [] => []
  | _ :: higher => evaluate f r :: quotient higher r
  end.

Lemma quotient_length f r : length (quotient f r) = length f.
Proof. induction f; cbn; auto. Qed.

Lemma quotient_times f r x :
  (x - r) * evaluate (quotient f r) x = evaluate f x * x - evaluate f r * r.
Proof.
  induction f as [|c f IH]; cbn [quotient evaluate]; [ring|].
  now rewrite Z.mul_add_distr_l, Z.mul_assoc, IH; ring_simplify.
Qed.

Section Roots.
  Variables (p : Z) (Hp : prime p).

  Lemma quotient_zero r f : forall c, (p | evaluate (c :: f) r) ->
    Forall (Z.divide p) (quotient f r) -> Forall (Z.divide p) (c :: f).
  Proof.
    induction f as [|c' f IH]; intros c Hc Hq; [auto|].
    constructor; [|apply IH; now inversion Hq].
    apply Z.divide_add_cancel_r with (2 := Hc), Z.divide_mul_l. now inversion Hq.
  Qed.

  (* With as many roots as coefficients, all coefficients are 0 mod p. *)
  Lemma many_roots roots : NoDup roots -> forall f, (length f <= length roots)%nat ->
    (forall r, In r roots -> 0 <= r < p /\ (p | evaluate f r)) -> Forall (Z.divide p) f.
  Proof.
    induction 1 as [|r roots ? ? IH]; intros [|c f] Hlength Hroots; cbn in Hlength;
      [easy | lia | easy |].
    destruct (Hroots r) as [? Hr]; [now left|].
    apply (quotient_zero r); [easy|]. apply IH; [rewrite quotient_length; lia|].
    intros x ?. destruct (Hroots x) as [? Hx]; [now right|]. split; [easy|].
    destruct (prime_mult p Hp (x - r) (evaluate (quotient f r) x)) as [E|]; [| |easy].
    - rewrite quotient_times, <- (Z.add_add_simpl_r_r _ c). now apply Z.divide_sub_r.
    - apply Zdivide_mod, small_multiple in E; [|lia]. now replace x with r in * by lia.
  Qed.

  (* Two different polynomials of at most k coefficients agree in at most k points. *)
  Theorem few_common_points f f' i n k : n <= p -> size f <= k -> size f' <= k ->
    nth i f 0 mod p <> nth i f' 0 mod p ->
    count n (fun x => evaluate f x mod p =? evaluate f' x mod p) <= k.
  Proof.
    intros ? ? ? Hi. pose proof (prime_ge_2 p Hp).
    destruct (difference_exists f f') as (d & ? & Hnth & Hx).
    apply count_at_most. intros roots ? Hroots. apply Z.nlt_ge. intros ?.
    apply Hi, mod_eq_iff; [lia|].
    rewrite <- Hnth. destruct (nth_in_or_default i d 0) as [Hin | ->]; [|easy].
    apply Zdivide_mod. revert Hin.
    apply Forall_forall, (many_roots roots); [easy | unfold size in *; lia |].
    intros r [? E%Z.eqb_eq%mod_eq_iff]%Hroots; [|lia]. rewrite Hx, <- Z.mod_divide; lia.
  Qed.
End Roots.
