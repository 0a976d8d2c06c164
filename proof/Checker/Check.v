(** A checker of derivations that Coq can run. It follows types/src/check.rs, and Checker/Correct.v proves it right,
    so nothing here has to be trusted.

    It writes out neither types, nor definitions, nor numerals. Any of them may be exponentially large. *)

From Coq Require Export FMapPositive.
From Coq Require Import Mergesort Orders.
From Rclc Require Export Spec.Typing Spec.Program.

(** * Certificates *)

(** A strict type is an index into a table of shapes. *)
Definition index := positive.
Bind Scope positive_scope with index.
Inductive shape := atom | arrow (α : list index) (σ : index).

(** [def] pairs each part of the definition's type with what the substitution makes of it. *)
Inductive rule :=
| ax | arrow_i | arrow_e | cont | thin (α : list index) | subst | num | def (parts : list (index * index)).

(** A line states its type. Its term follows from the conclusion's, and its basis from its premises. *)
Inductive derivation := line (by_rule : rule) (σ : index) (premises : list derivation).

Record certificate := {
  shapes : list (index * shape);  (* each after its parts *)
  lemmas : list derivation;       (* one for each definition *)
  conclusion : derivation;
}.

Definition type_of (d : derivation) : index := let (_, σ, _) := d in σ.

Notation "'do' x <- a ; b" := (match a with Some x => b | None => None end)
  (at level 200, x pattern, a at level 100, b at level 200, only parsing).
Notation "'require' a ; b" := (if a then b else None) (at level 200, a at level 100, b at level 200, only parsing).

Fixpoint traverse {A B} (f : A → option B) (items : list A) : option (list B) :=
  match items with
  | [] => Some []
  | a :: items => do b <- f a; do rest <- traverse f items; Some (b :: rest)
  end.

(** * Types *)

Definition table := PositiveMap.t shape.

Definition parts_of (s : shape) : list index := match s with atom => [] | arrow α σ => σ :: α end.

Fixpoint tabulate (T : table) (entries : list (index * shape)) : option table :=
  match entries with
  | [] => Some T
  | (i, s) :: entries =>
      require negb (PositiveMap.mem i T);
      require forallb (λ j, PositiveMap.mem j T) (parts_of s);
      tabulate (PositiveMap.add i s T) entries
  end.

Module IndexOrder <: TotalLeBool.
  Definition t := index.
  Definition leb := Pos.leb.
  Lemma leb_total i j : leb i j = true ∨ leb j i = true.
  Proof. unfold leb, Pos.leb. rewrite (Pos.compare_antisym i j). destruct (i ?= j)%positive; auto. Qed.
End IndexOrder.
Module IndexSort := Sort IndexOrder.

Fixpoint without_repeats (α : list index) : list index :=
  match α with
  | i :: (j :: _) as β => if (i =? j)%positive then without_repeats β else i :: without_repeats β
  | _ => α
  end.

Definition is_top (α : list index) : bool := match α with [] => true | _ => false end.

Definition uniform (r : rules) : bool := match r with Uniform => true | _ => false end.

Definition canonical (r : rules) (α : list index) : list index :=
  if uniform r then without_repeats (IndexSort.sort α) else IndexSort.sort α.

Definition same (r : rules) (α β : list index) : bool :=
  if list_eq_dec Pos.eq_dec (canonical r α) (canonical r β) then true else false.

(** * Bases *)

Definition context := list (var * list index).

Fixpoint lookup (Γ : context) (x : var) : option (list index) :=
  match Γ with [] => None | (y, α) :: Γ => if (x =? y)%positive then Some α else lookup Γ x end.

Definition declares (Γ : context) (x : var) : bool := if lookup Γ x then true else false.

Definition add (Γ : context) (x : var) (α : list index) : option context :=
  require negb (declares Γ x); Some ((x, α) :: Γ).

Definition take (Γ : context) (x : var) : option (context * list index) :=
  do α <- lookup Γ x; Some (filter (λ entry, negb (fst entry =? x)%positive) Γ, α).

Definition side_by_side (Γ Δ : context) : option context :=
  require forallb (λ x, negb (declares Δ x)) (map fst Γ); Some (Γ ++ Δ).

Definition same_variables (Γ Δ : context) : bool :=
  forallb (declares Δ) (map fst Γ) && forallb (declares Γ) (map fst Δ).

Definition retype (f : var → list index → list index) (Γ : context) : context := map (λ '(x, α), (x, f x α)) Γ.

Definition intersect (Γ Δ : context) : option context :=
  require same_variables Γ Δ; Some (retype (λ x α, match lookup Δ x with Some β => α ++ β | None => α end) Γ).

Fixpoint intersect_all (Δs : list context) : option context :=
  match Δs with
  | [] => None
  | [Δ] => Some Δ
  | Δ :: Δs => do Δ' <- intersect_all Δs; intersect Δ Δ'
  end.

(** * Rules *)

Section Rules.
  Variables (r : rules) (T : table).

  Definition as_arrow (i : index) : option (list index * index) :=
    match PositiveMap.find i T with Some (arrow α σ) => Some (α, σ) | _ => None end.

  Definition is_arrow (i : index) (α : list index) (σ : index) : bool :=
    match as_arrow i with Some (β, τ) => same r α β && (σ =? τ)%positive | None => false end.

  (** The σ of (σ → σ) → σ → σ *)
  Definition numeral_at (i : index) : option index :=
    do (α, φ) <- as_arrow i; do (β, σ) <- as_arrow φ; require same r [φ] α && same r [σ] β; Some σ.

  (** Whether [image] takes an arrow to the arrow of the images of its parts. An atom may go anywhere. *)
  Definition respects (image : PositiveMap.t index) (entry : index * index) : bool :=
    let (i, j) := entry in
    match PositiveMap.find i T with
    | Some atom => true
    | Some (arrow α σ) =>
        match traverse (λ i, PositiveMap.find i image) α, PositiveMap.find σ image with
        | Some β, Some τ => is_arrow j β τ
        | _, _ => false
        end
    | None => false
    end.

  Definition is_instance (parts : list (index * index)) (general special : index) : bool :=
    let image := fold_right (λ '(i, j), PositiveMap.add i j) (PositiveMap.empty _) parts in
    forallb (respects image) (PositiveMap.elements image)
      && match PositiveMap.find general image with Some j => (j =? special)%positive | None => false end.

  (** The Δ of Δ ⊢ N : α. If the premises are one too many, the first is the paper's Δ₀. *)
  Definition check_argument (check_N : derivation → option context) (α : list index) (premises : list derivation) :=
    do Δs <- traverse check_N premises;
    if same r (map type_of premises) α then intersect_all Δs else
    require same r (map type_of (tl premises)) α;
    match Δs with
    | [] => None
    | [Δ₀] => Some (match r with Published => retype (λ _ _, []) Δ₀ | _ => Δ₀ end)
    | Δ₀ :: Δs => do Δ <- intersect_all Δs; require same_variables Δ₀ Δ; Some Δ
    end.

  (** The basis in which [d] types [M], given the types of the definitions. *)
  Fixpoint check (known : PositiveMap.t index) (M : source) (d : derivation) : option context :=
    let (by_rule, σ, premises) := d in
    match M, by_rule, premises with
    | Written.Var x, ax, [] =>
        Some [(x, [σ])]
    | Written.Abs x M, arrow_i, [body] =>
        do Γ <- check known M body; do (Γ, α) <- take Γ x;
        require is_arrow σ α (type_of body); Some Γ
    | Written.Dup z x y M, cont, [body] =>
        do Γ <- check known M body; do (Γ, β) <- take Γ y; do (Γ, α) <- take Γ x;
        require (type_of body =? σ)%positive; add Γ z (α ++ β)
    | Written.Era x M, thin α, [body] =>
        do Γ <- check known M body;
        require (is_top α || uniform r) && (type_of body =? σ)%positive; add Γ x α
    | Written.App M N, arrow_e, function :: arguments =>
        do Γ <- check known M function; do (α, τ) <- as_arrow (type_of function);
        do Δ <- check_argument (check known N) α arguments;
        require (τ =? σ)%positive; side_by_side Γ Δ
    | Written.Sub M N x, subst, body :: arguments =>
        do Γ <- check known M body; do (Γ, α) <- take Γ x;
        do Δ <- check_argument (check known N) α arguments;
        require (type_of body =? σ)%positive; side_by_side Γ Δ
    | Written.Num _, num, [] =>
        do _ <- numeral_at σ; require uniform r; Some []
    | Written.Def name, def parts, [] =>
        do general <- PositiveMap.find name known; require uniform r && is_instance parts general σ; Some []
    | _, _, _ => None
    end.

  Fixpoint check_lemmas known (definitions : list (positive * source)) (lemmas : list derivation) :=
    match definitions, lemmas with
    | [], [] => Some known
    | (name, M) :: definitions, d :: lemmas =>
        match check known M d with
        | Some [] => check_lemmas (PositiveMap.add name (type_of d) known) definitions lemmas
        | _ => None
        end
    | _, _ => None
    end.
End Rules.

Definition certifies (r : rules) (c : certificate) (definitions : list (positive * source)) (query : source) : bool :=
  if (do T <- tabulate (PositiveMap.empty _) (shapes c);
      do known <- check_lemmas r T (PositiveMap.empty _) definitions (lemmas c);
      check r T known query (conclusion c))
  then true else false.
